# Two threads, and a winner that changes with the bound.
#
# Adam leaves one box or two on stack 0. Eve must ferry them all to stack 1, but the shared state
# holds only one box at a time, so each trip costs two context switches. She wins with a bound of
# 4 switches. With 3, Adam leaves two boxes and she is stranded on the far side.
#
#   u2 mpdg models/games/ferry.yaml --least
eve: [fetch, carry, drop, back, done]
adam: [load, more]
initial: load
goal: [done]
switches: 4
rules:
  - {from: load, push: [box], to: more}
  - {from: more, to: fetch}
  - {from: more, push: [box], to: fetch}

  - {from: fetch, pop: box, push: [], to: carry}
  - {from: carry, switch: true, to: drop}
  - {from: drop, push: [box], to: back}
  - {from: back, switch: true, to: fetch}
  - {from: fetch, pop: $, push: [$], to: done}
