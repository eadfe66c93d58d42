"""The evidence for each place of a picture: a method's scores and its overall test."""
