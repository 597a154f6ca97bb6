Forall (Forall (Implies (G (EqualOn 0 1 ["secret", "start"])) (G (SameState 0 1))))
