@NFA-explicit
%Alphabet-auto
%Epsilon e
%Initial s
%Final g
s a m
m b f
f e g
