# Writes the file FROM as the C array NAME, with its length NAME_size, to the file TO.
file(READ ${FROM} hex HEX)
string(REGEX REPLACE "(..)" "0x\\1," bytes ${hex})
file(WRITE ${TO} "#include <stddef.h>\n"
                 "const unsigned char ${NAME}[] = {${bytes}};\n"
                 "const size_t ${NAME}_size = sizeof ${NAME};\n")
