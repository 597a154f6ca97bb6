# Names are text, and the goal counts only after the one switch.
EVE:
  - no
  - 007
  - 7
  - 1.10
  - null
  - ~
initial: &first no
Goal: [~]
switches: 1
exhaust_switches: on
rules:
  - &rule
    from: *first
    switch: off
    to: 007
  - {<<: *rule, from: 007, to: 1.10}
  - {"from": "1.10", "switch": yes, "to": "null"}
  - from: null
    switch: no
    to: ~
