"""Where the paper is wrong, each with a witness that runs."""
