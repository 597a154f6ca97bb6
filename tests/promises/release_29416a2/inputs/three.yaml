eve: [start, second, back, done]
initial: start
goal: [done]
stacks: 3
rules:
  - {from: start, switch: 2, to: second}
  - {from: second, switch: 1, to: back}
  - {from: back, switch: 0, to: done}
