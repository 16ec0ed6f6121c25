//! Shell completions and man pages.

use crate::support::{Folder, hanbeam};

#[test]
fn every_shell_gets_the_flags() {
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        assert!(hanbeam(&format!("completions {shell}"), "").ok().contains("dict-format"), "{shell}");
    }
    hanbeam("completions csh", "").fails(2, "possible values");
}

#[cfg(unix)]
#[test]
fn bash_completes_a_flag() {
    let script = hanbeam("completions bash", "").ok()
        + "COMP_WORDS=(hanbeam tag --resu) COMP_CWORD=2; _hanbeam hanbeam --resu tag; echo \"${COMPREPLY[@]}\"";
    let folder = Folder::new();
    let output = std::process::Command::new("bash").arg(folder.write("script", script).path("script")).output();
    assert_eq!(output.unwrap().stdout, b"--resume\n");
}

#[test]
fn each_command_has_a_man_page() {
    let folder = Folder::new();
    folder.run("manpages man/man1", "").ok();
    let page = |name: &str| String::from_utf8(folder.read(&format!("man/man1/{name}.1"))).unwrap();
    assert!(page("hanbeam").contains(r"hanbeam\-train(1)"));
    assert!(page("hanbeam-tag").contains(r"\-\-resume"));
    folder.write("file", "").run("manpages file", "").fails(1, "hanbeam: error: file: ");
}
