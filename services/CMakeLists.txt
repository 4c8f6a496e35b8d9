# The three programs, and the code that they share.
