"""What is left to a mixed-integer programme, and the call to HiGHS."""
