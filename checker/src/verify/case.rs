//! A claim beside its automaton: checks of single products on the reference.

use fwa_model::{
    Automaton, Energy, Feature, InitialEnergy, Limits, Number, Product, Question, Value,
};
use fwa_reference::{Reference, Textbook, products_over};

use super::audit::unconfirmed;
use super::claim::Claim;
use super::report::{Checked, Mismatch};

pub struct Case<'a, K> {
    pub automaton: &'a Automaton<K>,
    pub question: &'a Question,
    pub claim: &'a Claim<'a>,
    pub reference: Reference<'a, K>,
    /// The features on which the true or the claimed value may depend.
    pub features: Vec<Feature>,
}

impl<'a, K: Textbook> Case<'a, K> {
    pub fn new(
        automaton: &'a Automaton<K>,
        question: &'a Question,
        claim: &'a Claim<'a>,
        limits: &Limits,
    ) -> Self {
        let mut features = claim.features();
        features.extend(automaton.mentioned());
        let reference = Reference::new(automaton).limits(limits.clone());
        Self { automaton, question, claim, reference, features: features.into_iter().collect() }
    }

    /// The class and the true value of a valid product, which must be the one claimed for it.
    pub fn test(&self, product: &Product) -> Checked<(usize, Value)> {
        let class = match self.claim.class_of(product) {
            Some(class) => class,
            None => self.claim.only_class_of(product)?,
        };
        let (claimed, actual) =
            (self.claim.value(class), self.reference.answer(product, self.question)?);
        if claimed != actual.to_string() {
            let mismatch = Mismatch::new("the reference gives a product another value");
            return Err(mismatch.at(product, self.claim.model).between(claimed, actual).into());
        }
        Ok((class, actual))
    }

    /// Ends a proof that has come upon a counterexample, if the reference bears it out.
    pub fn refute(&self, counterexample: Option<Product>) -> Checked {
        let Some(product) = counterexample else { return Ok(()) };
        if self.claim.model.admits(&product) {
            self.test(&product)?;
        }
        Err(unconfirmed().into())
    }

    /// Tests each class's example, and that the classes come best first. Returns their values.
    pub fn test_examples(&self) -> Checked<Vec<Value>> {
        let mut values: Vec<Value> = Vec::new();
        for (class, example) in self.claim.examples.iter().enumerate() {
            let (_, value) = self.test(example)?;
            if values.last().is_some_and(|earlier| *earlier > value) {
                return Err(self.claim.fault(class, "is listed after a worse one").into());
            }
            if let Value::Function(function) = &value {
                self.probe(example, function)?;
            }
            values.push(value);
        }
        Ok(values)
    }

    /// Tries a function at, between and beyond its bounds, each time by a search from that energy.
    fn probe(&self, product: &Product, function: &Energy) -> Checked {
        let mut bounds = vec![Number::ZERO];
        bounds.extend(function.pieces().iter().map(|piece| piece.bound().at().clone()));
        bounds.push(&bounds[bounds.len() - 1] + &Number::from(3000));
        let mut question = self.question.clone();
        for pair in bounds.windows(2) {
            let third = &(&pair[1] - &pair[0]) / &Number::from(3);
            for x in [pair[0].clone(), &pair[0] + &third, &pair[1] - &third] {
                let claimed = function.apply(&x).map_or(Value::Exhausted, Value::Gain);
                let cause =
                    format!("from the initial energy {x}, the reference gives another value");
                question.initial_energy = Some(InitialEnergy::Given(x));
                let actual = self.reference.answer(product, &question)?;
                if claimed != actual {
                    let mismatch = Mismatch::new(cause).at(product, self.claim.model);
                    return Err(mismatch.between(claimed, actual).into());
                }
            }
        }
        Ok(())
    }

    /// Tests one product for each choice of the features that matter. Returns how many there are.
    pub fn enumerate(&self, limits: &Limits) -> Checked<usize> {
        let products = products_over(self.claim.model, &self.features, limits)?;
        for product in &products {
            limits.check("enumerating the products")?;
            self.test(product)?;
        }
        Ok(products.len())
    }
}
