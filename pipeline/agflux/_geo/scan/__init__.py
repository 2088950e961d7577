"""Maps below the cell: each as bands of runs, which are rectangles of one value."""
