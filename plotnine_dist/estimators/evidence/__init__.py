"""How sure each place of a picture is: a method's scores, and its overall test."""
