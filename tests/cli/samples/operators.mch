Forall (Neg (Forall (Until (EqualOn 0 1 ["out", "n"]) (Since (AP "high" 1) (Neq (Y (AP "busy" 0)) (Const False))))))
