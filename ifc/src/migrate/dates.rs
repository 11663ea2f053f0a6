//! Dates and times: instances in IFC2x3, ISO 8601 text since IFC4.

use expressly_migrate::{
    __private::{Datum, Domain, Draft, Place, Work},
    Outcome::{Converted, Lost},
};
use expressly_runtime::Instance;

use super::{become_a, has, one, text, value};

pub(super) fn to_text(source: Instance<'_>, draft: &mut Draft<'_>, work: &mut Work<'_>) {
    if has(work.plan.to, "IfcCalendarDate") {
        return;
    }
    if source.is_a("IfcPropertyReferenceValue") {
        if let Some(moment) = one(source, "PropertyReference").and_then(moment) {
            become_a(draft, "IfcPropertySingleValue", work);
            draft.take("PropertyReference");
            draft.set("NominalValue", moment);
        }
    } else if source.is_a("IfcCoordinatedUniversalTimeOffset") {
        if source.referrers().next().is_some() {
            work.absorb(source, "became part of an ISO 8601 text");
        }
    } else if let Some(moment) = moment(source).filter(|_| source.referrers().next().is_some()) {
        if value(source, "DaylightSavingOffset").as_i64().is_some_and(|own| own != 0)
            && one(source, "Zone").is_none()
        {
            work.notes.add(
                Lost,
                "IfcLocalTime.DaylightSavingOffset",
                "means nothing without a zone",
                draft.number,
            );
        }
        work.replace(source, moment, "became an ISO 8601 text");
    }
}

fn moment(instance: Instance<'_>) -> Option<Datum> {
    let (ty, text) = match &*instance.entity_name() {
        "IfcCalendarDate" => ("IfcDate", date(instance)?),
        "IfcLocalTime" => ("IfcTime", time(instance)?),
        "IfcDateAndTime" => {
            let (day, hour) = (one(instance, "DateComponent")?, one(instance, "TimeComponent")?);
            ("IfcDateTime", format!("{}T{}", date(day)?, time(hour)?))
        }
        _ => return None,
    };
    Some(Datum::Of(ty, Box::new(Datum::Text(text))))
}

fn date(instance: Instance<'_>) -> Option<String> {
    let [year, month, day] = ["YearComponent", "MonthComponent", "DayComponent"]
        .map(|name| value(instance, name).as_i64());
    Some(format!("{:04}-{:02}-{:02}", year?, month?, day?))
}

fn time(instance: Instance<'_>) -> Option<String> {
    let whole = |of, name| value(of, name).as_i64();
    let (hour, minute) =
        (whole(instance, "HourComponent")?, whole(instance, "MinuteComponent").unwrap_or(0));
    let second = value(instance, "SecondComponent").as_f64().unwrap_or(0.0);
    let mut all = format!("{hour:02}:{minute:02}:{}{second}", if second < 10.0 { "0" } else { "" });
    if let Some(zone) = one(instance, "Zone") {
        let size = whole(zone, "HourOffset")?
            .checked_mul(60)?
            .checked_add(whole(zone, "MinuteOffset").unwrap_or(0))?;
        let standard = if text(zone, "Sense")? == "BEHIND" { size.checked_neg()? } else { size };
        let offset = standard
            .checked_add(whole(instance, "DaylightSavingOffset").unwrap_or(0).checked_mul(60)?)?;
        let (sign, size) = (if offset < 0 { '-' } else { '+' }, offset.unsigned_abs());
        all += &format!("{sign}{:02}:{:02}", size / 60, size % 60);
    }
    Some(all)
}

/// The instance for a text, where the place takes one.
pub(super) fn to_instances(
    draft: &Draft<'_>,
    place: &Place,
    datum: &Datum,
    work: &mut Work<'_>,
) -> Option<Datum> {
    let (Datum::Text(moment), &Domain::Named(wanted)) = (datum.bare(), &place.domain) else {
        return None;
    };
    let takes = |name| work.plan.to.find_declaration(name).is_some_and(|own| own.is_a(wanted));
    let (takes_date, takes_both, subject) =
        (takes("IfcCalendarDate"), takes("IfcDateAndTime"), format!("{:?}", place.attribute));
    let (day, hour) =
        moment.split_once('T').map_or((&**moment, None), |(day, hour)| (day, Some(hour)));
    let parts: Vec<i64> = day.split('-').map(|own| own.parse().ok()).collect::<Option<_>>()?;
    let [year, month @ 1..=12, day @ 1..=31] = parts[..] else { return None };
    let hour = match hour {
        Some(hour) if takes_both => Some(local_time(hour, work)?),
        Some(_) if takes_date => {
            work.notes.add(Lost, &*subject, "has no place for the time of day", draft.number);
            None
        }
        _ if takes_date => None,
        _ => return None,
    };
    work.notes.add(Converted, subject, "became an instance of a date", draft.number);
    let day = work.emit("IfcCalendarDate", &[day, month, year].map(Datum::Integer));
    Some(match hour {
        Some(hour) => work.emit("IfcDateAndTime", &[day, hour]),
        None => day,
    })
}

fn local_time(text: &str, work: &mut Work<'_>) -> Option<Datum> {
    let (clock, zone) = text.split_at(text.find(['Z', '+', '-']).unwrap_or(text.len()));
    let below = |text: &str, limit: i64| {
        text.parse().ok().filter(|own| (0..limit).contains(own)).map(Datum::Integer)
    };
    let mut parts = clock.splitn(3, ':');
    let (hour, minute) = (below(parts.next()?, 24)?, below(parts.next()?, 60)?);
    let second = match parts.next() {
        Some(second) => Datum::Real(second.parse().ok().filter(|own| (0.0..60.0).contains(own))?),
        None => Datum::Unset,
    };
    let zone = match zone {
        "" => Datum::Unset,
        _ => {
            let (hours, minutes) =
                if zone == "Z" { ("0", "0") } else { zone[1..].split_once(':')? };
            let sense = Datum::Item(if zone.starts_with('-') { "BEHIND" } else { "AHEAD" });
            work.emit(
                "IfcCoordinatedUniversalTimeOffset",
                &[below(hours, 24)?, below(minutes, 60)?, sense],
            )
        }
    };
    Some(work.emit("IfcLocalTime", &[hour, minute, second, zone, Datum::Unset]))
}
