"""Where instances come from: generators, file formats and the bundled studies."""
