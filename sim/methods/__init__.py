"""One file for each method. It defines `Options`, whose defaults are in conf/method, and `procedure`."""
