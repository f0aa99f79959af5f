"""Laws of mortality: families, a family with its parameters, and laws joined by age."""
