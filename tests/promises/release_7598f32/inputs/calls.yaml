eve: [main, body, back, done]
adam: []
initial: main
goal: [done]
rules:
  - {from: main, pop: $, push: [frame, $], label: a, to: body}
  - {from: body, pop: frame, label: b, to: back}
  - {from: back, pop: $, push: [$], to: done}
