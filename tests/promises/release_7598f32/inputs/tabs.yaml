eve: [a, b]
initial: a
goal: [b]
rules:
	- from: a
	  to: b
