Forall (Forall (Implies
  (G (SameInputsExcept 0 1 ["secret[0]", "secret[1]", "secret[2]", "secret[3]"]))
  (G (EqualOn 0 1 ["done"]))))
