//! Tests each bulk form against the routine that it stands for.

use std::sync::Arc;

use super::*;
use crate::limits::Limits;
use crate::runtime::marshal::text_parts as parts;
use crate::runtime::text::{CONTAINS, ENDS_WITH, STARTS_WITH, TEXT_EQUAL, TEXT_LENGTH, TEXT_ORDER};
use crate::runtime::{Config, Context, Indexes, Members, Routine, Search};
use crate::value::{Primitive, Scalar, Word};

/// Texts of every length up to 40, each also with one character changed at each place.
fn texts() -> Vec<String> {
    let plain = |length| "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMN"[..length].to_owned();
    let changed = |length, at, to: &str| {
        let mut text = plain(length);
        text.replace_range(at..=at, to);
        text
    };
    let variants = |length| (0..length).flat_map(move |at| ["\0", "é"].map(|to| changed(length, at, to)));
    let around = |length| [plain(length), format!("-{}", plain(length)), format!("{0}-{0}-", plain(length))];
    (0..=40).flat_map(|length| variants(length).chain(around(length)).chain(["a".repeat(length)])).collect()
}

/// What one call gives, and the steps that it spends.
fn call(routine: &Routine, texts: [&str; 2]) -> (i64, usize) {
    let config = Config::new(Limits::default(), Some(0));
    let (mut context, mut row) = (Context::new(&config), texts.map(parts));
    // SAFETY: these routines take one text or two.
    assert!(unsafe { routine.call(&mut context, row.as_flattened_mut().as_mut_ptr()) });
    (row[0][0] as i64, (config.limits.steps as i64 - context.steps) as usize)
}

fn assert_agrees(routine: &Routine, texts: [Texts<'_>; 2], rows: usize) {
    let Some(Bulk::Text(probe)) = &routine.bulk else { panic!("{routine:?} has no probe") };
    let (some, steps): (Vec<_>, _) = ((0..rows).map(|row| row % 3 != 1).collect(), probe.steps(texts));
    for wanted in [None, Some(&some[..])] {
        let (mut flags, mut numbers) = (vec![true; rows], vec![-7; rows]);
        if routine.results == [Scalar::Bool] {
            probe.run(texts, wanted, Answers::Flags(&mut flags));
            numbers = flags.into_iter().map(i64::from).collect();
        } else {
            probe.run(texts, wanted, Answers::Numbers(&mut numbers));
        }
        for row in (0..rows).filter(|&row| wanted.is_none_or(|wanted| wanted[row])) {
            let pair = texts.map(|texts| match texts {
                Texts::One(text) => text,
                Texts::Many(texts) => texts[row],
            });
            let (expected, spent) = call(routine, pair);
            assert_eq!(numbers[row], expected, "{routine:?} of {pair:?}");
            assert!(spent <= steps, "{routine:?} of {pair:?}");
        }
    }
}

#[test]
fn probes_agree_with_their_routines() {
    let texts = texts();
    let texts: Vec<_> = texts.iter().map(String::as_str).collect();
    let (many, rows) = (Texts::Many(&texts), texts.len());
    let longest = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMN";
    let shifted = [&texts[3..], &texts[..3]].concat();
    for routine in [&TEXT_EQUAL, &TEXT_ORDER, &STARTS_WITH, &ENDS_WITH, &CONTAINS, &TEXT_LENGTH] {
        for one in (0..=34).map(|length| &longest[..length]).chain(["é", "\0", "cd"]).map(Texts::One) {
            assert_agrees(routine, [many, one], rows);
        }
        assert_agrees(routine, [Texts::One(&longest[..20]), many], rows);
        assert_agrees(routine, [Texts::One("abc"), Texts::One("ab")], 5);
        assert_agrees(routine, [many, many], rows);
        assert_agrees(routine, [many, Texts::Many(&shifted)], rows);
        assert_agrees(routine, [Texts::Many(&[]), Texts::One("a")], 0);
    }
}

fn set_routine<T>(list: &[T], search: Search) -> Arc<Routine> {
    // SAFETY: each caller's `search` describes its `list`, which outlives these indexes.
    match unsafe { Indexes::default().members([list.as_ptr() as Word, list.len() as Word], search) } {
        Some(Members::Many(routine)) => routine,
        _ => panic!("the list is too short for a set"),
    }
}

#[test]
fn a_set_of_texts_has_its_members_and_no_others() {
    let texts = texts();
    let texts: Vec<_> = texts.iter().map(String::as_str).collect();
    let mixed: Vec<_> = texts.iter().copied().step_by(3).collect();
    let codes = ["ab", "abc", "abcd", "abcde", "abcdef", "abcdefg", "abcdefgh", "aaa", "a\0"];
    for members in [&texts[..9], &texts[texts.len() - 9..], &mixed, &codes] {
        let routine = set_routine(&members.iter().copied().map(parts).collect::<Vec<_>>(), Search::Text);
        for text in &texts {
            assert_eq!(call(&routine, [text, ""]).0 == 1, members.contains(text), "{text:?}");
        }
        assert_agrees(&routine, [Texts::Many(&texts), Texts::One("")], texts.len());
    }
}

fn assert_finds<T: Primitive>(set: &NumberSet, numbers: &[Word], is_member: impl Fn(T) -> bool) {
    let numbers: Vec<_> = numbers.iter().map(|&word| T::from_word(word)).collect();
    let mut found = vec![true; numbers.len()];
    set.test(&numbers, &mut found);
    for (number, found) in numbers.into_iter().zip(found) {
        assert_eq!(found, is_member(number), "{:#x} as {}", number.to_word(), T::SCALAR);
    }
}

#[test]
fn a_set_of_integers_takes_every_width_at_every_density() {
    for (first, gap) in [(-90, 3), (i64::MIN, 2), (i64::MAX - 990, 10), (-9000, 500), (-7 << 40, 1 << 40)] {
        let members: Vec<_> = (0..100).map(|index| first + index * gap).collect();
        let words: Vec<_> = members.iter().map(|member| member.to_word()).collect();
        let set = NumberSet::new(Scalar::I64, &words);
        let near = words
            .iter()
            .chain(&[0, 1 << 63])
            .flat_map(|word| [-64, -1, 0, 1, 64].map(|by| word.wrapping_add_signed(by)));
        let near: Vec<_> = near.collect();
        macro_rules! widths {
            ($($ty:ty)*) => {$(
                assert_finds(&set, &near, |x: $ty| members.iter().any(|&member| i128::from(member) == x.into()));
            )*};
        }
        widths!(i8 i16 i32 i64 u8 u16 u32 u64);
    }
}

#[test]
fn a_set_of_floats_has_both_zeros_and_no_nan() {
    let members: Vec<_> =
        (0..40).map(|index| f64::from(index) * -0.25).chain([f64::INFINITY, f64::NAN]).collect();
    let numbers = || members.iter().flat_map(|&member| [member, -member, member + 0.125]);
    for wanted in [Scalar::F64, Scalar::F32] {
        let routine = set_routine(&members, Search::Number { element: Scalar::F64, read_as: wanted, wanted });
        let Some(Bulk::Number(set)) = &routine.bulk else { panic!("it has no set") };
        let words: Vec<_> = numbers().map(|number| wanted.round(number)).collect();
        match wanted {
            Scalar::F64 => assert_finds(set, &words, |x: f64| members.contains(&x)),
            _ => assert_finds(set, &words, |x: f32| members.contains(&x.into())),
        }
    }
}
