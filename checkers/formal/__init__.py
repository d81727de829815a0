"""The paper's statements in Coq, and the checkers that are extracted from the proofs. See docs/formal.md."""
