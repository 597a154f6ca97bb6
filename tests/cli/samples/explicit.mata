@NFA-explicit
%Alphabet-auto
%Epsilon e
%Initial q0 q1
%Final "q 2"
q0 007 q1
q1 e "q 2"
