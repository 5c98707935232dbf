//! "Did you mean".

use unicode_normalization::UnicodeNormalization;

/// Comparing costs the product of the lengths, so longer words get no suggestion.
const LONGEST: usize = 64;

/// The first of the candidates that `word` is the likeliest slip for. Case does not count, and nor
/// do ligatures, which come with text from a PDF.
pub(crate) fn nearest<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    if word.len() > LONGEST {
        return None;
    }
    let plain = |word: &str| word.nfkc().collect::<String>().to_lowercase();
    let (wanted, length) = (plain(word), word.chars().count());
    let most = if length == 2 { 1 } else { length / 3 };
    let similar = candidates.into_iter().filter(|other| other.len().abs_diff(word.len()) <= 8);
    similar
        .map(|candidate| (strsim::osa_distance(&plain(candidate), &wanted), candidate))
        .filter(|&(distance, _)| distance <= most)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}
