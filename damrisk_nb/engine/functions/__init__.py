"""A study's functions compiled to curves: hazards, transforms, responses, trees and consequences."""
