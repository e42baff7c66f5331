// Gives a doctest what cargo gives a build script: the package's folder, and OUT_DIR.
{
    let out_dir = tempfile::tempdir().unwrap();
    std::env::set_current_dir("example").unwrap();
    // SAFETY: each doctest is a process with one thread.
    unsafe { std::env::set_var("OUT_DIR", out_dir.path()) };
    out_dir
}
