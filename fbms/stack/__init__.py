"""Starting and watching the processes and the embedded servers."""
