"""From a file or a data frame to rows of text cells. What the cells mean is for `tables` to say."""
