# A pushdown game with labels: a tester against an environment.
#
#   update() { lock; if (Eve wishes) update(); if (Adam wishes) fail; else unlock; }
#
# Eve chooses how deep the recursion goes, and Adam whether each call fails. She can always make
# the program exit, and on the way she can force it to lock twice in a row. She cannot force it
# to exit with the lock held, as that takes a failure:
#
#   u2 pdg models/games/locking.yaml --trace models/games/locked-twice.nfa
#   u2 pdg models/games/locking.yaml --trace models/games/left-locked.nfa
eve: [main, call, body, back, exit]
adam: [finish]
initial: main
goal: [exit]
rules:
  - {from: main, pop: $, push: [frame, $], to: call}
  - {from: call, pop: frame, push: [frame], label: lock, to: body}
  - {from: body, pop: frame, push: [frame, frame], to: call}
  - {from: body, pop: frame, push: [frame], to: finish}
  - {from: finish, pop: frame, push: [], label: unlock, to: back}
  - {from: finish, pop: frame, push: [], label: fail, to: back}
  - {from: back, pop: frame, push: [frame], to: finish}
  - {from: back, pop: $, push: [$], to: exit}
