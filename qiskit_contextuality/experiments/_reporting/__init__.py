"""What the analyses share: error bars, and the look of their figures."""
