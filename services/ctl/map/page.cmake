# Builds the files of page/ into ultractl, as the table map_page_files.
file(GLOB names CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_LIST_DIR}/page ${CMAKE_CURRENT_LIST_DIR}/page/*.*[a-z])
set(out ${CMAKE_BINARY_DIR}/generated/map)
set(embed ${PROJECT_SOURCE_DIR}/proto/embed.cmake)
foreach(name IN LISTS names)
  string(MAKE_C_IDENTIFIER map_${name} array)
  add_custom_command(
    OUTPUT ${out}/${array}.h
    COMMAND ${CMAKE_COMMAND} -DNAME=${array} -DFROM=${CMAKE_CURRENT_LIST_DIR}/page/${name} -DTO=${out}/${array}.h -P ${embed}
    DEPENDS ${CMAKE_CURRENT_LIST_DIR}/page/${name} ${embed}
    VERBATIM)
  target_sources(ultractl PRIVATE ${out}/${array}.h)
  string(APPEND includes "#include \"${array}.h\"\n")
  string(APPEND rows "{\"${name}\", ${array}, sizeof ${array}},\n")
endforeach()
file(CONFIGURE OUTPUT ${out}/page.c
     CONTENT "#include \"ctl/map/site.h\"\n${includes}const SiteFile map_page_files[] = {\n${rows}{0}};\n")
target_sources(ultractl PRIVATE ${out}/page.c)
