# Fewer and longer data channels than the default board has, and a shorter RAC.
satellite: 1
version: 2
pairs:
  A:
    subframe: [asc 90, dc 180, dc 180, dc 180, dsch 15, rac 75]
