# Adam picks a symbol. Eve visits the other stack, and comes back to pop it.
eve: [away, back, read, done]
adam: [start]
initial: start
goal: [done]
switches: 2
exhaust_switches: false
rules:
  - {from: start, pop: $, push: [x, $], to: away}
  - {from: start, push: [y], to: away}
  - {from: away, switch: true, to: back}
  - {from: back, switch: true, to: read}
  - {from: read, pop: x, push: [], to: done}
  - {from: read, pop: y, to: done}
