{-# OPTIONS --safe #-}

-- What Agda's builtins lack and the model needs, so that it can do without the standard library.
module Grind.Base where

open import Agda.Primitive using (Level)
open import Agda.Builtin.Bool public
open import Agda.Builtin.List public
open import Agda.Builtin.Maybe public
open import Agda.Builtin.Nat public
open import Agda.Builtin.Sigma public
open import Agda.Builtin.Unit public

private variable
  i j : Level
  A B : Set i

data ⊥ : Set where

data Either (A B : Set) : Set where
  left  : A → Either A B
  right : B → Either A B

infixr 2 _×_
_×_ : Set i → Set j → Set _
A × B = Σ A λ _ → B

infix 0 if_then_else_
if_then_else_ : Bool → A → A → A
if true  then x else _ = x
if false then _ else y = y

infixr 3 _&&_
_&&_ : Bool → Bool → Bool
a && b = if a then b else false

not : Bool → Bool
not a = if a then false else true

-- Agda substitutes a `let`, but evaluates an argument only once.
share : A → (A → B) → B
share x f = f x

max : Nat → Nat → Nat
max m n = m + (n - m)

infixr 5 _++_
_++_ : List A → List A → List A
[]       ++ ys = ys
(x ∷ xs) ++ ys = x ∷ xs ++ ys

map : (A → B) → List A → List B
map f []       = []
map f (x ∷ xs) = f x ∷ map f xs

concatMap : (A → List B) → List A → List B
concatMap f []       = []
concatMap f (x ∷ xs) = f x ++ concatMap f xs

all : (A → Bool) → List A → Bool
all f []       = true
all f (x ∷ xs) = f x && all f xs

-- The element at a position, as a list of at most one.
nth : Nat → List A → List A
nth _       []       = []
nth zero    (x ∷ _)  = x ∷ []
nth (suc n) (_ ∷ xs) = nth n xs
