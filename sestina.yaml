# build.rs and every `sestina` command read these options.
edition: 2
