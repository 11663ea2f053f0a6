//! A declaration and its neighbours in EXPRESS-G (ISO 10303-11, annex D), as SVG.
//!
//! Supertypes stand in one column above the entity and subtypes below it. Every attribute has a row
//! of its own, and text is given its width, so nothing can overlap in any font.

use std::fmt::Write;

use crate::{
    Error, Outline,
    outline::{Attribute, Declaration, Form, Subtypes, Type},
};

const LETTER: usize = 8;
const ROW: usize = 36;
const BOX: usize = 26;
const GAP: usize = 26;
const MARGIN: usize = 16;
/// The room for one inheritance line that goes round other boxes.
const LANE: usize = 14;

/// A line from a declaration to a type.
struct Link {
    label: String,
    target: String,
    optional: bool,
}

fn width(text: &str) -> usize {
    text.chars().count() * LETTER + 28
}

/// `S[1:?]`, for each level of an aggregate.
fn aggregation(ty: &Type) -> String {
    match ty {
        Type::Aggregate { kind, low, high, of, .. } => {
            format!(" {}[{low}:{high}]{}", &kind[..1], aggregation(of))
        }
        _ => String::new(),
    }
}

fn attribute_link(attribute: &Attribute) -> Link {
    let marks = [
        (attribute.redeclares.is_some(), "(RT) "),
        (attribute.derived.is_some(), "(DER) "),
        (attribute.inverse.is_some(), "(INV) "),
    ];
    let marks: String = marks.iter().filter(|mark| mark.0).map(|mark| mark.1).collect();
    Link {
        label: format!("{marks}{}{}", attribute.name, aggregation(&attribute.ty)),
        target: attribute.ty.innermost().into(),
        optional: attribute.optional,
    }
}

fn links(of: &Declaration) -> Vec<Link> {
    match &of.form {
        Form::Entity(entity) => entity.attributes.iter().map(attribute_link).collect(),
        Form::Defined(ty) => vec![Link {
            label: aggregation(ty).trim().into(),
            target: ty.innermost().into(),
            optional: false,
        }],
        Form::Select(members) => members
            .iter()
            .map(|member| Link { label: String::new(), target: member.clone(), optional: false })
            .collect(),
        Form::Enumeration(_) => Vec::new(),
    }
}

/// A star marks a declaration with rules.
fn caption(of: &Declaration) -> String {
    format!(
        "{}{}{}",
        if of.rules.is_empty() { "" } else { "*" },
        if of.is_abstract() { "(ABS) " } else { "" },
        of.name
    )
}

#[derive(Default)]
struct Canvas(String);

impl Canvas {
    fn text(&mut self, middle: usize, baseline: usize, text: &str) {
        let (length, text) =
            (text.chars().count() * LETTER, text.replace('&', "&amp;").replace('<', "&lt;"));
        _ = writeln!(
            self.0,
            r##"<text x="{middle}" y="{baseline}" textLength="{length}" lengthAdjust="spacingAndGlyphs" fill="#111" stroke="none">{text}</text>"##
        );
    }

    /// A line that ends in the open circle which marks its direction.
    fn line(&mut self, path: &str, end: (usize, usize), style: &str) {
        _ = writeln!(
            self.0,
            r##"<path d="{path}"{style}/><circle cx="{}" cy="{}" r="4" fill="#fff"/>"##,
            end.0, end.1
        );
    }

    /// Types are dashed. A bar on the right marks a simple type or an enumeration, and one on the left a SELECT.
    fn symbol(
        &mut self,
        form: Option<&Form>,
        caption: &str,
        [x, y, width, height]: [usize; 4],
        fill: &str,
    ) {
        let dashes = if matches!(form, None | Some(Form::Entity(_))) { "" } else { DASHED };
        _ = writeln!(
            self.0,
            r#"<rect x="{x}" y="{y}" width="{width}" height="{height}" fill="{fill}"{dashes}/>"#
        );
        let bar = match form {
            None | Some(Form::Enumeration(_)) => Some(x + width - 7),
            Some(Form::Select(_)) => Some(x + 7),
            _ => None,
        };
        bar.into_iter()
            .for_each(|bar| _ = writeln!(self.0, r#"<path d="M{bar} {y}v{height}"{dashes}/>"#));
        self.text(x + width / 2, y + height / 2 + 4, caption);
    }
}

const DASHED: &str = r#" stroke-dasharray="5 3""#;
const THICK: &str = r#" stroke-width="3.5""#;

impl Outline {
    /// An SVG diagram in EXPRESS-G notation: an entity with its supertypes, all their attributes, and
    /// its direct subtypes; or a type with what it is made of.
    pub fn diagram(&self, name: &str) -> Result<String, Error> {
        let own = self.require(name)?;
        let column: Vec<(&Declaration, Vec<Link>)> =
            self.lineage(own).into_iter().map(|each| (each, links(each))).collect();
        let subtypes: Vec<&Declaration> = self.subtypes(own).collect();
        let place = |name: &String| column.iter().position(|(each, _)| each.name == *name);
        let edges: Vec<(usize, usize)> = column
            .iter()
            .enumerate()
            .flat_map(|(below, (each, _))| {
                each.supertypes().iter().filter_map(place).map(move |above| (above, below))
            })
            .collect();
        let detours: Vec<(usize, usize)> =
            edges.iter().copied().filter(|(above, below)| above + 1 != *below).collect();

        let all_links = || column.iter().flat_map(|(_, links)| links);
        let left = MARGIN + detours.len() * LANE + if detours.is_empty() { 0 } else { LANE };
        let box_width = column.iter().map(|(each, _)| width(&caption(each))).max().unwrap_or(0);
        let targets =
            left + box_width + all_links().map(|link| width(&link.label) + 8).max().unwrap_or(0);
        let target_width = all_links().map(|link| width(&link.target)).max().unwrap_or(0);

        let (mut canvas, mut y, mut spans) = (Canvas::default(), MARGIN, Vec::new());
        for (each, links) in &column {
            let height = links.len().max(1) * ROW + 4;
            canvas.symbol(
                Some(&each.form),
                &caption(each),
                [left, y, box_width, height],
                if each.name == own.name { "#ffe9a8" } else { "#f3f4f6" },
            );
            for (row, link) in links.iter().enumerate() {
                let (line, start) = (y + row * ROW + ROW / 2 + 2, left + box_width);
                canvas.line(
                    &format!("M{start} {line}H{}", targets - 8),
                    (targets - 4, line),
                    if link.optional { DASHED } else { "" },
                );
                canvas.text((start + targets - 8) / 2, line - 6, &link.label);
                canvas.symbol(
                    self.get(&link.target).map(|target| &target.form),
                    &link.target,
                    [targets, line - BOX / 2, target_width, BOX],
                    "#fff",
                );
            }
            spans.push((y, y + height));
            y += height + GAP;
        }
        let middle = left + box_width / 2;
        for &(above, below) in &edges {
            let (bottom, top) = (spans[above].1, spans[below].0);
            match detours.iter().position(|&detour| detour == (above, below)) {
                None => canvas.line(
                    &format!("M{middle} {bottom}V{}", top - 8),
                    (middle, top - 4),
                    THICK,
                ),
                Some(lane) => canvas.line(
                    &format!(
                        "M{left} {}H{}V{}H{}",
                        bottom - 10,
                        MARGIN + lane * LANE,
                        top + 10,
                        left - 8
                    ),
                    (left - 4, top + 10),
                    THICK,
                ),
            }
        }

        let (trunk, bottom) = (left + 24, y - GAP);
        let subtype_width = subtypes.iter().map(|each| width(&caption(each))).max().unwrap_or(0);
        let is_exclusive = own.entity().is_some_and(|entity| matches!(&entity.constraints[..], [Subtypes::OneOf(parts)] if parts.len() == subtypes.len()));
        if is_exclusive {
            canvas.text(trunk + 12, bottom + 18, "1");
        }
        for each in &subtypes {
            canvas.line(
                &format!("M{trunk} {bottom}V{}h24", y + BOX / 2),
                (trunk + 28, y + BOX / 2),
                THICK,
            );
            canvas.symbol(
                Some(&each.form),
                &caption(each),
                [trunk + 32, y, subtype_width, BOX],
                "#f3f4f6",
            );
            y += ROW;
        }
        let (total_width, total_height) = (
            (targets + target_width).max(trunk + 32 + subtype_width) + MARGIN,
            if subtypes.is_empty() { bottom } else { y - 10 } + MARGIN,
        );
        Ok(format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{total_width}\" height=\"{total_height}\" viewBox=\"0 0 {total_width} {total_height}\" \
             font-family=\"monospace\" font-size=\"13.3\" text-anchor=\"middle\">\n<title>{} in EXPRESS-G</title>\n\
             <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n<g fill=\"none\" stroke=\"#333\" stroke-width=\"1.2\">\n{}</g>\n</svg>\n",
            own.name, canvas.0
        ))
    }
}
