@NFA-bits
%Initial q0
%Final q1
q0 (a1 | a2) & q1
q1 a1 & !a2 & (q0 | q1)
