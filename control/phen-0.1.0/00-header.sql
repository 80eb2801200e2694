\echo Use "CREATE EXTENSION phen" to load this file. \quit

