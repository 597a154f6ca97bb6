actions: [left, right]
initial: start
goal: [pit]
observations: {start: [start], dark: [l, r], pit: [pit]}
rules:
  - {from: start, action: left, to: l}
  - {from: start, action: left, to: r}
  - {from: start, action: right, to: pit}
  - {from: l, action: left, to: start}
  - {from: l, action: right, to: pit}
  - {from: r, action: left, to: pit}
  - {from: r, action: right, to: start}
