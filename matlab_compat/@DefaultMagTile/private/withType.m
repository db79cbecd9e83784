function structs = withType(structs, field, lookUp, name)
%WITHTYPE STRUCTS with FIELD set to the number of NAME; as they are if it has none.
try
    number = lookUp(name);
catch problem
    warning('magtense_cyl:MagtenseWarning', '%s is unchanged: %s', field, problem.message);
    return
end
[structs.(field)] = deal(number);
end
