//! The notes that a rule's explainer makes, as words.
//!
//! A note's lines are its premises, and then its demand or the names of a call's arguments. In them,
//! `{0}` is the first of its values, and `{$0}` the name of the first parameter.

use super::message::show;
use crate::{
    eval::{Action, Agg, Cx, Datum, Dynamic, Note, Ref},
    message::listing,
    schema::tables::Rule,
};

/// A call that is being explained.
#[derive(Default)]
struct Frame {
    premises: Vec<String>,
    names: Vec<String>,
}

/// Runs the explainer of a rule that is FALSE, if it has one.
pub(super) fn explain<'m>(cx: &'m Cx<'m>, rule: &Rule, this: Ref) -> Option<String> {
    let (explainer, known) = (rule.explainer?, (cx.repeated.get(), cx.culprit.get()));
    cx.begin();
    explainer(cx, this);
    let (notes, is_whole) = (cx.notes.take(), cx.stopped().is_none());
    cx.begin();
    cx.repeated.set(known.0);
    cx.culprit.set(known.1);
    let (mut frames, mut cause) = (vec![Frame::default()], None);
    for Note { action, text, values } in notes {
        let frame = frames.last()?;
        let mut lines = text.split('\n').map(|line| fill(cx, line, &values, &frame.names));
        let premises: Vec<String> = frame
            .premises
            .iter()
            .cloned()
            .chain(lines.next().filter(|own| !own.is_empty()))
            .collect();
        match action {
            Action::Enter => {
                // Of a deep recursion, the outermost premises say enough.
                let frame = Frame {
                    names: lines.map(shortened).collect(),
                    premises: premises.into_iter().take(3).collect(),
                };
                frames.push(frame);
            }
            Action::Leave => _ = frames.pop(),
            Action::Suspect if cause.is_some() => {}
            _ if premises.is_empty() => cause = lines.next(),
            _ => {
                cause =
                    lines.next().map(|demand| format!("{}, so {demand}", premises.join(" and ")))
            }
        }
    }
    cause.filter(|_| is_whole)
}

fn shortened(name: String) -> String {
    if name.len() > 160 {
        format!("...{}", &name[name.ceil_char_boundary(name.len() - 120)..])
    } else {
        name
    }
}

fn fill<'m>(cx: &'m Cx<'m>, line: &str, values: &[Dynamic<'m>], names: &[String]) -> String {
    let hole = |inside: &str| {
        if let Some(at) = inside.strip_prefix('$') {
            return names.get(at.parse::<usize>().ok()?).cloned();
        }
        let (at, manner) = inside.split_once(' ').unwrap_or((inside, ""));
        let value = *values.get(at.parse::<usize>().ok()?)?;
        let shown = show(cx, value);
        Some(match (manner, value, shown.split_once(' ')) {
            ("is", Dynamic::Instance(_), Some((number, entity))) if number.starts_with('#') => {
                format!(
                    "{number} is {} {entity}",
                    if entity.starts_with(['A', 'E', 'I', 'O', 'a', 'e', 'i', 'o']) {
                        "an"
                    } else {
                        "a"
                    }
                )
            }
            ("whole", Dynamic::Instance(index), _) => {
                let fields = &Ref(index).shape(cx).fields;
                let values = fields
                    .iter()
                    .take(12)
                    .map(|field| show(cx, Ref(index).get(cx, field.original)));
                format!("{shown}({})", values.collect::<Vec<_>>().join(", "))
            }
            ("is", ..) => format!("one is {shown}"),
            ("bare", Dynamic::Aggregate(all), _) => {
                listing(all.len(), value.to::<Agg>().iter(cx).map(|each| show(cx, each)))
            }
            _ => shown,
        })
    };
    let (mut text, mut rest) = (String::new(), line);
    while let Some((before, after)) = rest.split_once('{') {
        let filled = after.split_once('}').and_then(|(inside, tail)| Some((hole(inside)?, tail)));
        let (middle, tail) = filled.unwrap_or(("{".into(), after));
        text.extend([before, &middle]);
        rest = tail;
    }
    text + rest
}
