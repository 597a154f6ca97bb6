Forall (Forall (Implies (G (SameInputsExcept 0 1 ["secret"])) (G (Eq (AP "done" 0) (AP "done" 1)))))
