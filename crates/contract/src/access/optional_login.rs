//! A description that calls a login optional changes nothing by itself.

const SUBJECTS: [&str; 8] = [
    "auth",
    "authentication",
    "authorization",
    "authorisation",
    "login",
    "token",
    "jwt",
    "credentials",
];
/// What may stand between one of those and "optional".
const LINKS: [&str; 6] = ["is", "are", "header", "bearer", "user", "access"];

/// As in "Auth is optional", or "optional bearer token".
pub(crate) fn calls_login_optional(prose: &str) -> bool {
    let prose = prose.to_lowercase();
    prose.split(['.', ',', ';', '\n']).any(|clause| {
        let words = clause.split(|letter: char| !letter.is_alphanumeric());
        let words: Vec<&str> = words
            .filter(|word| !word.is_empty() && !LINKS.contains(word))
            .collect();
        words.windows(2).any(|pair| match pair {
            [subject, "optional"] | ["optional", subject] => SUBJECTS.contains(subject),
            [adverb, participle] => *adverb == "optionally" && *participle == "authenticated",
            _ => false,
        })
    })
}
