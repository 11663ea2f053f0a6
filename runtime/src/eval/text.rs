//! The operators and built-in functions on strings and binaries (ISO 10303-11, 12.3, 12.5 and 15).

use super::{Cx, Datum, Dynamic, Int, Logical, Text, datum::UNTAGGED};

impl<'m> Text<'m> {
    /// LENGTH
    pub fn length(self) -> Int {
        Int(self.0.map(|text| text.chars().count() as i64))
    }

    /// `self + other`
    pub fn concat(self, cx: &Cx<'m>, other: impl Into<Self>) -> Self {
        Self(self.0.zip(other.into().0).map(|(a, b)| cx.keep_text(&[a, b].concat())))
    }

    /// VALUE: the number that the text spells, else `?`.
    pub fn value(self) -> Dynamic<'m> {
        let Some(text) = self.0.map(str::trim) else { return Dynamic::Unset };
        let is_literal =
            text.trim_start_matches(['+', '-']).starts_with(|first: char| first.is_ascii_digit());
        match (text.parse(), text.parse::<f64>()) {
            (Ok(integer), _) => Dynamic::Integer(integer, UNTAGGED),
            (_, Ok(real)) if is_literal => super::Real::from(real).dynamic(),
            _ => Dynamic::Unset,
        }
    }

    /// `self LIKE pattern` (12.2.5)
    pub fn like(self, cx: &Cx<'m>, pattern: impl Into<Self>) -> Logical {
        self.0.zip(pattern.into().0).map(|(text, pattern)| like(cx, text, pattern)).into()
    }
}

/// Follows every way of matching at once: `reached[i]` says that the pattern so far can end after
/// `i` characters.
fn like(cx: &Cx<'_>, text: &str, pattern: &str) -> bool {
    let text: Vec<char> = text.chars().collect();
    let mut reached: Vec<bool> = (0..=text.len()).map(|at| at == 0).collect();
    let mut pattern = pattern.chars();
    while let Some(mut symbol) = pattern.next().filter(|_| cx.spend(text.len())) {
        let negated = symbol == '!';
        if negated {
            symbol = pattern.next().unwrap_or('!');
        }
        let literal = symbol == '\\';
        if literal {
            symbol = pattern.next().unwrap_or('\\');
        }
        let mut next = vec![false; reached.len()];
        let mut running = false;
        for at in 0..reached.len() {
            let character = text.get(at).copied();
            running |= reached[at];
            match (symbol, character) {
                ('*', _) if !literal => next[at] = running,
                ('&', _) if !literal => next[at] = running && character.is_none(),
                // The space that ends a word is matched with it, unless the pattern has one of its own.
                ('$', None | Some(' ')) if !literal => {
                    let ends = std::mem::take(&mut running);
                    next[at] |= ends;
                    next.iter_mut().skip(at + 1).take(1).for_each(|after| *after = ends);
                }
                ('$', _) if !literal => {}
                (_, Some(character)) => {
                    let fits = match symbol {
                        _ if literal => character == symbol,
                        '@' => character.is_alphabetic(),
                        '^' => character.is_uppercase(),
                        '#' => character.is_ascii_digit(),
                        '?' => true,
                        _ => character == symbol,
                    };
                    next[at + 1] = reached[at] && fits != negated;
                }
                (_, None) => {}
            }
        }
        reached = next;
    }
    reached[text.len()]
}

impl<'m> Dynamic<'m> {
    /// BLENGTH
    pub fn bit_length(self) -> Int {
        if let Self::Binary(bits, _) = self { Int::count(bits.len()) } else { Int::UNSET }
    }

    /// `self[from:to]` of a string or a binary.
    pub fn slice(self, cx: &Cx<'m>, from: impl Into<Int>, to: impl Into<Int>) -> Self {
        let (from, to) = (from.into().0, to.into().0);
        let part = |text: &'m str| {
            let (from, to) =
                (usize::try_from(from?).ok()?.checked_sub(1)?, usize::try_from(to?).ok()?);
            cx.spend(to.min(text.len()) / 16);
            let mut offsets = text.char_indices().map(|(at, _)| at).chain([text.len()]);
            text.get(offsets.nth(from)?..offsets.nth(to.checked_sub(from + 1)?)?)
        };
        let sliced = match self {
            Self::Text(text, _) | Self::Name(text) => {
                part(text).map(|text| Self::Text(text, UNTAGGED))
            }
            Self::Binary(bits, _) => part(bits).map(|bits| Self::Binary(bits, UNTAGGED)),
            _ => None,
        };
        sliced.unwrap_or(Self::Unset)
    }

    /// The string or binary after `self[from:to] := part`.
    pub fn with_slice(self, cx: &'m Cx<'m>, from: Int, to: Int, part: Self) -> Self {
        let len = if let Self::Binary(..) = self {
            self.bit_length()
        } else {
            self.to::<Text>().length()
        };
        let around = [self.slice(cx, 1, from - 1), part, self.slice(cx, to + 1, len)];
        match self.slice(cx, from, to) {
            Self::Unset => self,
            _ => around
                .into_iter()
                .filter(|piece| piece.exists().is_true())
                .reduce(|a, b| a.sum(cx, b))
                .unwrap_or(part),
        }
    }

    /// FORMAT (15.9)
    pub fn format(self, cx: &Cx<'m>, format: impl Into<Text<'m>>) -> Text<'m> {
        let (Some(number), Some(format)) = (self.to::<super::Real>().get(), format.into().0) else {
            return Text::UNSET;
        };
        let format = match (format, self) {
            ("", Self::Integer(..)) => "7I",
            ("", _) => "10E",
            _ => format,
        };
        let text = if format.contains('#') {
            Some(picture(number, format))
        } else {
            symbolic(number, format)
        };
        Text(text.map(|text| cx.keep_text(&text)))
    }
}

/// `[sign]width[.decimals]type`, where the type is I, F or E.
fn symbolic(number: f64, format: &str) -> Option<String> {
    let (spec, kind) = format.split_at_checked(format.len().checked_sub(1)?)?;
    let sizes = spec.trim_start_matches(['+', '-']);
    let (width, decimals) =
        sizes.split_once('.').map_or((sizes, None), |(width, decimals)| (width, Some(decimals)));
    let size = |digits: &str| digits.parse::<u8>().ok().map(usize::from);
    let decimals = if let Some(decimals) = decimals { Some(size(decimals)?) } else { None };
    let (zeros, width, magnitude) = (width.starts_with('0'), size(width)?, number.abs());
    let digits = match kind {
        "I" => format!("{:.0}", magnitude.round()),
        "F" => format!("{magnitude:.*}", decimals.unwrap_or(2)),
        // With a leading zero, the mantissa starts with `0.`.
        "E" if zeros => {
            let places = decimals.unwrap_or(width.saturating_sub(7)).max(1);
            let plain = format!("{magnitude:.*E}", places - 1);
            let (mantissa, exponent) = plain.split_once('E')?;
            format!(
                "0.{}E{:+03}",
                mantissa.replace('.', ""),
                exponent.parse::<i32>().ok()? + i32::from(magnitude > 0.0)
            )
        }
        "E" => {
            let plain =
                format!("{magnitude:.*E}", decimals.unwrap_or(width.saturating_sub(7).max(1)));
            let (mantissa, exponent) = plain.split_once('E')?;
            format!("{mantissa}E{:+03}", exponent.parse::<i32>().ok()?)
        }
        _ => return None,
    };
    let sign = if number < 0.0 {
        "-"
    } else if spec.starts_with('+') {
        "+"
    } else if kind == "E" && digits.len() >= width {
        ""
    } else {
        " "
    };
    let rest = width.saturating_sub(1);
    Some(if zeros {
        format!("{sign}{digits:0>rest$}")
    } else {
        format!("{:>width$}", format!("{sign}{digits}"))
    })
}

/// A picture such as `#,###.##`, in which each `#` stands for a digit.
fn picture(number: f64, format: &str) -> String {
    // With both separators the later one is the decimal mark.
    let point = match (format.rfind('.'), format.rfind(',')) {
        (Some(point), comma) => Some(comma.map_or(point, |comma| comma.max(point))),
        (None, _) => None,
    };
    let (whole, fraction) = format.split_at(point.unwrap_or(format.len()));
    let digits = format!("{:.*}", fraction.matches('#').count().min(300), number.abs());
    let (before, after) = digits.split_once('.').unwrap_or((&digits, ""));
    let (mut before, mut after) = (before.chars().rev().peekable(), after.chars());
    let sign = |symbol: char| match symbol {
        '+' if number < 0.0 => '-',
        '-' | '(' | ')' if number >= 0.0 => ' ',
        _ => symbol,
    };
    let mut left = Vec::new();
    let mut places = whole.matches('#').count();
    for symbol in whole.chars().rev() {
        match symbol {
            '#' => {
                left.push(before.next().unwrap_or(' '));
                places -= 1;
                if places == 0 {
                    left.extend(&mut before);
                }
            }
            '.' | ',' if before.peek().is_none() => left.push(' '),
            _ => left.push(sign(symbol)),
        }
    }
    let right = fraction
        .chars()
        .map(|symbol| if symbol == '#' { after.next().unwrap_or('0') } else { sign(symbol) });
    left.into_iter().rev().chain(right).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_formatted_by_symbol_and_by_picture() {
        assert_eq!(symbolic(42.0, "+6I").unwrap(), "   +42");
        assert_eq!(symbolic(42.0, "+06I").unwrap(), "+00042");
        assert_eq!(symbolic(-2.518, "7.2F").unwrap(), "  -2.52");
        assert_eq!(symbolic(2518.0, "10.2E").unwrap(), "  2.52E+03");
        assert_eq!(picture(2518.456, "###,###.##"), "  2,518.46");
        assert_eq!(picture(2518.456, "###.###,##"), "  2.518,46");
        assert_eq!(picture(-42.0, "(###)"), "( 42)");
    }
}
