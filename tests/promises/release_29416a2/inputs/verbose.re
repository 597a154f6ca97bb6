(?x)
a{2,3}    # two or three
(b | c)?  # and perhaps one more
