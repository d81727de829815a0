"""The tools that okverify is compared with. They work in floats, leave no certificate, and share no code with it."""
