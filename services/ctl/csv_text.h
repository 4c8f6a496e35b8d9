/* Users' text in the CSV that ultractl writes. A spreadsheet takes a cell that starts with =, +, - or @ for a formula,
 * so such text gets an apostrophe before it. So does text in which only apostrophes come before that sign, which lets a
 * reader undo it. A negative number is left as it is. */
#pragma once

void csv_print_text(const char *text);

/* The text that a field of that form stands for. It points into the field. */
const char *csv_plain_text(const char *field);
