"""One file for each method. It defines `Options`, whose defaults are in conf/method, and `procedure`.

`SAME_RUNS`, where a file has it, lists the options that cannot change which runs an arm's name stands for.
`DEFINITION`, which is 1 where a file lacks it, must be raised with any change to the method's draws.
"""
