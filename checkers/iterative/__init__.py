"""The robust, matroid and knapsack stages."""
