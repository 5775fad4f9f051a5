//! The queueing models, and the only list of them. Each has its parameters, one file for each analysis,
//! and a simulator that shares no formula with them.

use std::{ops::Deref, sync::Arc};

use crate::{
    input::{Node, Result},
    model::{Compute, Description, Model},
};

/// Each entry is a folder with a `MODEL`, and a type with a `read` that is a [`Model`] and a [`Compute`].
macro_rules! models {
    ($($folder:ident::$name:ident),* $(,)?) => {
        pub const MODELS: &[&Description] = &[$(&$folder::MODEL),*];

        /// The checked parameters of one of the models.
        ///
        /// It is an enum, not a `dyn Compute`, so that the page can check any scenario without linking
        /// every solver.
        #[derive(Clone, Debug)]
        pub enum AnyModel {
            $($name(Arc<$folder::$name>)),*
        }

        impl AnyModel {
            /// Reads a whole scenario that has been checked against the fields of this `model`.
            pub fn read(model: &Description, scenario: &Node) -> Result<Self> {
                $(if model.key == $folder::MODEL.key {
                    return Ok(Self::$name($folder::$name::read(scenario)?.into()));
                })*
                unreachable!("every description is in the list")
            }

            pub fn compute(&self) -> &dyn Compute {
                match self {
                    $(Self::$name(model) => &**model),*
                }
            }
        }

        impl Deref for AnyModel {
            type Target = dyn Model;

            fn deref(&self) -> &Self::Target {
                match self {
                    $(Self::$name(model) => &**model),*
                }
            }
        }
    };
}

mod overload;
mod services;
mod slotted;
mod time_sharing;
mod trunk;

models! { overload::Overload, services::Services, time_sharing::TimeSharing, trunk::Trunk, slotted::Slotted }

/// The model with this key.
pub fn find(key: &str) -> Option<&'static Description> {
    MODELS.iter().copied().find(|model| model.key == key)
}
