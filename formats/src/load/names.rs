//! Looks up the features and the states that a model's file and the options name.

use fwa_model::syntax::excerpt;
use fwa_model::{Error, Feature, FeatureModel, Guard, Result, State};
use rustc_hash::FxHashMap;

use super::Options;
use crate::draft::{Draft, Undeclared};
use crate::features;
use crate::text::{Files, Source, tidy};

/// The whole feature model, and the draft's guards over it.
pub fn resolve_features(
    source: &Source,
    draft: &mut Draft,
    options: &Options,
    files: &mut Files,
) -> Result<(FeatureModel, Vec<Guard>)> {
    let mut features = std::mem::take(&mut draft.declared);
    for path in &options.feature_models {
        features.merge(&features::read(&files.argument(path)?, files)?);
    }
    let declared = features.features().len();
    let free = match draft.undeclared {
        Undeclared::Refused => false,
        Undeclared::FreeWithoutModel => declared == 0,
        Undeclared::Free => true,
    };
    let guards = draft.resolve(source, &mut features, free)?;
    if let Some(first) = features.features().nth(declared) {
        let warning = if declared > 0 {
            Some(format!(
                "the feature model lacks `{}`, so it is free",
                excerpt(features.name(first))
            ))
        } else {
            let advice = "no feature model, so all features are free; use --feature-model";
            (draft.undeclared == Undeclared::FreeWithoutModel).then(|| advice.into())
        };
        warning.into_iter().for_each(|text| files.warn(source, None, text));
    }
    if let Some([loose, bound]) = near_twins(&features) {
        let [loose, bound] = [loose, bound].map(|feature| excerpt(features.name(feature)));
        files.warn(
            source,
            None,
            format!("`{loose}` and `{bound}` are two features, and only `{bound}` is constrained"),
        );
    }
    for text in &options.only {
        let guard = features.guard(&tidy(text)).map_err(|error| error.in_file("--where"))?;
        features.require(guard);
    }
    Ok((features, guards))
}

/// A feature that no constraint mentions, and one that some do whose name differs only in case.
fn near_twins(features: &FeatureModel) -> Option<[Feature; 2]> {
    let mut is_bound = vec![false; features.features().len()];
    for constraint in features.constraints() {
        constraint.for_each_feature(&mut |feature| is_bound[feature.index()] = true);
    }
    let those = |bound| {
        features.features().filter({
            let is_bound = &is_bound;
            move |f| is_bound[f.index()] == bound
        })
    };
    let loose: FxHashMap<_, _> =
        those(false).map(|f| (features.name(f).to_lowercase(), f)).collect();
    those(true).find_map(|f| Some([*loose.get(&features.name(f).to_lowercase())?, f]))
}

pub fn choose_states(source: &Source, draft: &mut Draft, options: &Options) -> Result<()> {
    let automaton = &mut draft.automaton;
    let find = |option: &str, names: &[String]| -> Result<Vec<State>> {
        let found = names.iter().map(|name| automaton.state(&tidy(name)));
        found.collect::<Result<_>>().map_err(|error| error.in_file(option))
    };
    let initial = find("--initial", &options.initial)?;
    let accepting = find("--accepting", &options.accepting)?;
    if !initial.is_empty() {
        automaton.set_initial(initial);
    }
    if !accepting.is_empty() {
        automaton.set_accepting(accepting);
    }
    if automaton.initial().is_empty() && !draft.names_initial {
        return Err(
            source.whole(Error::input("no state is marked initial; mark one, or use --initial"))
        );
    }
    Ok(())
}
