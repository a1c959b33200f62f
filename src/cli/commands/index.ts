// One line for each command. A command imports its work inside its action, so that --help stays quick.
export {};
