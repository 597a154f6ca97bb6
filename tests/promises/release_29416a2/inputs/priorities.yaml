# Adam can stay out of every goal, but sees only an odd priority.
actions: [stay]
initial: home
goal: []
observations: {light: [home]}
priorities: {light: 1}
rules:
  - {from: home, action: stay, to: home}
