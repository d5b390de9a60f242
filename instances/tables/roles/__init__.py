"""Testing the roles that the headers gave against the cells. `checks` lists the tests."""
