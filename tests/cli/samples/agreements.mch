Exists (Exists (And (G (SameInputsExcept 0 1 ["high"])) (F (Neg (SameState 0 1)))))
