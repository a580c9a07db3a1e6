{-# OPTIONS --safe #-}

-- Stands in for `Grind.Data` in a program without data types, which never reaches these rules.
module Grind.NoData where

open import Grind.Value
open import Grind.Cast

dataRules : DataRules
DataRules.combine dataRules _ _ _ _ = blank error
DataRules.forget  dataRules _ _     = blank error

open import Grind.Model dataRules public
