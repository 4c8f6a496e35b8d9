# Builds embed.c against an installed libultra.
cmake_minimum_required(VERSION 3.25)
project(embed LANGUAGES C)

find_package(ultra 0.1 REQUIRED)
add_executable(embed embed.c)
target_link_libraries(embed PRIVATE ultra::ultra)
