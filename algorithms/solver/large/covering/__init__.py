"""The engine for `center` and `fewest`. Both ask, again and again, whether so many sites can cover every client."""
